"""Settings, all from the environment. docs/deployment.md lists the variables."""

from fmeaweb.settings.access import *  # noqa: F403
from fmeaweb.settings.api import *  # noqa: F403
from fmeaweb.settings.runtime import *  # noqa: F403
from fmeaweb.settings.web import *  # noqa: F403
