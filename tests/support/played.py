"""A venue with no ports and no event loop, played as fast as it goes."""

from contextlib import contextmanager

from pegboard.config.demo import demo_data, lay_over
from pegboard.config.load import make_config
from pegboard.sequencing.agenda import END
from pegboard.venue.venue import Venue

DEMO = lay_over(demo_data(), {"clock": {"start": "2012-07-10T10:00:00"}}) | {"listen": {}}


@contextmanager
def played(base=DEMO, **tables):
    """Gives the open venue and the list of its events. It ends as a killed process would."""
    venue, heard = Venue(make_config(lay_over(base, tables))), []
    try:
        venue.listen(heard.extend)
        venue.open()
        yield venue, heard
    finally:
        venue.release()


def play(venue, until=None):
    """To the tape's end, or to the end of the instant `until`."""
    agenda, reached = venue.agenda, []
    if until is not None:
        agenda.add(END, lambda: reached.append(agenda.pause(True))).set(until)
    agenda.pause(False)
    while not (reached or venue.player.status().finished):
        agenda.take_turn()
