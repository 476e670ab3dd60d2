"""Every model of the app. Each is defined in its subject's folder."""

from analysis.exports.models import Export
from analysis.project_file.models import ProjectFileJob
from analysis.reliability.models import Component, Mission, ModeLink, System
from analysis.revisions.models import Revision
from analysis.runs.models import RankingSettings, Run, SensitivityAnalysis

__all__ = [
    "Component",
    "Export",
    "Mission",
    "ModeLink",
    "ProjectFileJob",
    "RankingSettings",
    "Revision",
    "Run",
    "SensitivityAnalysis",
    "System",
]
