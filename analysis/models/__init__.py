from analysis.models import exports, reliability, transfers  # noqa: F401
from analysis.models.runs import Run, Study
from analysis.models.settings import RankingSettings

__all__ = ["RankingSettings", "Run", "Study"]
