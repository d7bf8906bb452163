"""Pictures of matchings and blow-ups, with matplotlib."""

from .blowups import draw_blowup
from .matchings import draw_matching

__all__ = ["draw_blowup", "draw_matching"]
