"""One known FMEA, written in many layouts, wordings and languages, reads back in every field."""

import csv
import io
import random
from collections import defaultdict
from datetime import date

import pytest

from teams.worksheets.headers import vocabulary
from teams.worksheets.languages import LANGUAGES

from .files import read, xlsx

FIELDS = """item function name effect S cause prevention_control O detection_control D rpn action owner due
    status evidence after""".split()  # noqa: SIM905
# The headers in the order of FIELDS. The last is how a rating after action is headed.
WORDINGS = {
    "english": """Process step|Function|Potential failure mode|Potential effect(s) of failure|Severity|
        Potential cause(s) of failure|Current prevention controls|Occurrence|Current detection controls|
        Detection|RPN|Recommended action|Responsible|Target date|Status|Action taken|New {}""",
    "english, loosely": """Component|Function|Failure|Consequences|Sev|Possible reasons|
        Existing preventive measures|Likelihood|Current detection action|Det|Risk priority number|
        Corrective measure|Who|When|Action status|Measures implemented|{} after action""",
    "german": """Prozessschritt|Funktion|Fehlerart|Fehlerfolge|Bedeutung|Fehlerursache|Vermeidungsmaßnahme|
        Auftreten|Entdeckungsmaßnahme|Entdeckung|RPZ|Empfohlene Maßnahme|Verantwortlich|Termin|Status|
        Getroffene Maßnahme|{} neu""",
    "french": """Composant|Fonction|Mode de défaillance|Effets|Gravité|Causes|Mesures préventives actuelles|
        Fréquence|Moyens de détection|Détectabilité|IPR|Actions correctives|Responsable|Délai|Statut|
        Actions réalisées|Nouvelle {}""",
    "spanish": """Operación|Función|Modo de falla|Efecto|Severidad|Causa|Controles preventivos|Ocurrencia|
        Controles de detección|Detección|NPR|Acciones recomendadas|Responsable|Plazo|Estado|Acciones tomadas|
        Nueva {}""",
    "portuguese": """Etapa|Função|Modo de falha|Efeito|Severidade|Causa|Controles de prevenção|Ocorrência|
        Controles de detecção|Detecção|NPR|Ações recomendadas|Responsável|Prazo|Situação|Ações tomadas|
        Nova {}""",
    "italian": """Fase del processo|Funzione|Modo di guasto potenziale|Effetti del guasto|Gravità|
        Cause del guasto|Controlli attuali di prevenzione|Probabilità|Controlli attuali di rilevazione|
        Rilevabilità|IPR|Azioni raccomandate|Responsabile|Scadenza|Stato|Azioni intraprese|Nuova {}""",
    "indonesian": """Langkah proses|Fungsi|Potensi mode kegagalan|Akibat kegagalan|Tingkat keparahan|
        Penyebab kegagalan|Kontrol pencegahan saat ini|Kejadian|Kontrol deteksi saat ini|Deteksi|RPN|
        Tindakan yang disarankan|Penanggung jawab|Batas waktu|Status|Tindakan yang diambil|{} baru""",
    "turkish": """Proses Adımı|Fonksiyonu|Potansiyel Hata Türü|Hatanın Etkileri|Şiddet|Hatanın Nedenleri|
        Mevcut Önleyici Kontroller|Olasılık|Mevcut Tespit Kontrolleri|Saptanabilirlik|RÖS|
        Önerilen Faaliyetler|Sorumlu|Hedef Tarih|Durum|Alınan Önlemler|Yeni {}""",
    "polish": """Etap procesu|Funkcja|Potencjalny rodzaj wady|Potencjalne skutki wady|Znaczenie|
        Potencjalne przyczyny wady|Obecne środki zapobiegawcze|Występowanie|Obecne metody wykrywania|
        Wykrywalność|WPR|Zalecane działania|Osoba odpowiedzialna|Termin realizacji|Status|Podjęte działania|
        {} po działaniach""",
    "russian": """Операция|Функция|Вид потенциального отказа|Последствия отказа|Значимость|Причины отказа|
        Текущие меры по предотвращению|Возникновение|Текущие меры по обнаружению|Обнаружение|ПЧР|
        Рекомендуемые действия|Ответственный|Срок|Статус|Предпринятые действия|{} после мероприятий""",
    "korean": """공정명|기능|잠재적 고장형태|고장의 잠재적 영향|심각도|고장 원인|현 공정관리 예방|발생도|
        현 공정관리 검출|검출도|위험우선순위|권고 조치사항|담당자|목표 완료일|상태|조치 내용|조치 후 {}""",
    "chinese": """工序|功能|潜在失效模式|潜在失效后果|严重度|潜在失效原因|现行预防措施|频度|现行探测措施|
        探测度|风险顺序数|建议措施|责任人|目标完成日期|状态|采取的措施|措施后{}""",
    "japanese": """工程|機能|故障モード|故障の影響|重大度|故障の原因|現行の予防管理|発生度|現行の検出管理|
        検出度|危険優先度|推奨対策|担当者|期限|状態|実施対策|対策後{}""",
    "persian": """قطعه|کارکرد|حالت خرابی|اثر خرابی|شدت|علت خرابی|کنترل پیشگیرانه|وقوع|روش تشخیص|کشف|
        عدد اولویت ریسک|اقدام پیشنهادی|مسئول|مهلت|وضعیت|اقدام انجام شده|{} جدید""",
}
CODE_PAGES = {"turkish": "cp1254", "polish": "cp1250", "russian": "cp1251", "korean": "cp949"}
LAYOUTS = (
    "item function name effect S cause prevention_control O detection_control D rpn",
    "item function effect S name cause prevention_control O detection_control D",
    "item function name cause effect prevention_control detection_control O S D rpn",
    "item function name effect cause S O D rpn prevention_control detection_control",
)
FMEA = [
    dict(zip(FIELDS, row, strict=True))
    for row in (
        (
            *(
                "Capping",
                "Close the jar",
                "Lid not sealed",
                "Jam spoils",
                8,
                "Chuck worn",
                "Chuck changed",
                3,
            ),
            *("Vacuum check", 4, 96, "Fit a monitor", "Tooling", "2026-04-15", "open", "Ordered", (8, 2, 2)),
        ),
        (
            *(
                "Filling",
                "Dose the jam",
                "Jar underfilled",
                "Short weight",
                5,
                "Nozzle blocked",
                "Flushed",
                4,
            ),
            *(
                "Checkweigher",
                2,
                40,
                "Add a strainer",
                "Upkeep",
                "2026-05-20",
                "completed",
                "Added",
                (5, 1, 2),
            ),
        ),
        (
            *(
                "Labelling",
                "Name the jam",
                "Label crooked",
                "Case returned",
                3,
                "Rail loose",
                "Bolts locked",
                6,
            ),
            *("First ten jars", 7, 126, "Pin the rail", "Line", "2026-06-25", "open", "Drilled", (3, 3, 5)),
        ),
    )
]


def headers_of(language):
    return dict(zip(FIELDS, (header.strip() for header in WORDINGS[language].split("|")), strict=True))


def written(language, chance):
    own, english = headers_of(language), headers_of("english")
    pattern = chance.choice(["{0}", "{0}", "{0} / {1}", "{1}\n{0}", "{0} ({1})"])
    pattern = "{0}" if language.startswith("english") else pattern
    case = chance.choice([str, str, str.upper, str.lower])
    marks_after = chance.random() < 0.5
    columns = []
    for field in [*chance.choice(LAYOUTS).split(), "action", "owner", "due", "status", "evidence"]:
        columns.append([case(pattern.format(own[field], english[field])), *(row[field] for row in FMEA)])
    for at, key in enumerate("SOD"):
        pair = (each["after"].format(each[key]) if marks_after else each[key] for each in (own, english))
        columns.append([case(pattern.format(*pair)), *(row["after"][at] for row in FMEA)])
    rows = [["Jam line"], []] * chance.randrange(2) + [list(row) for row in zip(*columns, strict=True)]
    if chance.random() < 0.05:
        return xlsx(rows)
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",;\t")).writerows(rows)
    return text.getvalue().encode(chance.choice(["utf-8", CODE_PAGES.get(language, "utf-16")]))


@pytest.mark.parametrize("language", WORDINGS)
def test_every_field_reads_back(language):
    for seed in range(30):
        sheet = read(written(language, random.Random(f"{language} {seed}")))
        seen = (seed, [(column.header, column.meaning) for column in sheet.columns])
        assert not sheet.errors, seen
        assert [str(notice) for notice in sheet.warnings if notice.kind != "encoding"] == [], seen
        for mode, row in zip(sheet.modes, FMEA, strict=True):
            assert {field: text for field, text in mode.texts().items() if text} == {
                field: row[field] for field in mode.texts() if field in row
            }, seen
            assert (mode.agreed, mode.extra) == ({key: row[key] for key in "SOD"}, {}), seen
            assert [(a.text, a.owner, a.due, a.status, a.evidence, a.after) for a in mode.actions] == [
                (
                    *(row["action"], row["owner"], date.fromisoformat(row["due"])),
                    *(row["status"], row["evidence"], dict(zip("SOD", row["after"], strict=True))),
                )
            ], seen


def test_no_word_has_two_concepts():
    concepts = defaultdict(set)
    for language in LANGUAGES.values():
        for concept, phrases in language["headers"].items():
            for phrase in phrases:
                concepts[vocabulary.phrase_key(phrase)].add(concept)
    assert {phrase: both for phrase, both in concepts.items() if len(both) > 1} == {}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_language_has_only_lists_that_english_has(language):
    known = {(part, key) for part, lists in LANGUAGES["english"].items() for key in lists}
    own = {(part, key) for part, lists in LANGUAGES[language].items() for key in lists}
    assert own - known <= {("headers", "prevention_control")}  # one word in German
