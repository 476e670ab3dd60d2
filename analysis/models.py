"""Every model of the app. Each is defined in its subject's folder."""

from analysis.exports.models import Export
from analysis.project_file.models import Transfer
from analysis.reliability.models import Component, Mission, ModeLink, System
from analysis.revisions.models import Revision
from analysis.runs.models import RankingSettings, Run, Study

__all__ = [
    "Component",
    "Export",
    "Mission",
    "ModeLink",
    "RankingSettings",
    "Revision",
    "Run",
    "Study",
    "System",
    "Transfer",
]
