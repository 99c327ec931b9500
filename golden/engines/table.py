"""Every engine. A new one is an entry here, its own file, and its hardware in `hdl/engines/`."""

from .base import Architecture
from .comparator import Comparator, TrackingComparator
from .flash import Flash
from .heap import Heap
from .histogram import Histogram
from .network import Network
from .ranks import Ranks
from .shared import ChannelNetwork, ChannelRanks, ChannelSystolic, LaneNetwork, LaneRanks
from .still import Compact, Still
from .systolic import Systolic
from .trees import FastHeap, PipeHeap

#: Of the forms that share a name, the plain one comes first.
FORMS: tuple[type[Architecture], ...] = (
    Comparator,
    TrackingComparator,
    Heap,
    FastHeap,
    PipeHeap,
    Histogram,
    Network,
    ChannelNetwork,
    LaneNetwork,
    Ranks,
    ChannelRanks,
    LaneRanks,
    Flash,
    Still,
    Compact,
    Systolic,
    ChannelSystolic,
)

#: Each choice of `--arch`, with its plain form.
ARCHITECTURES = {form.name: next(f for f in FORMS if f.name == form.name) for form in FORMS}
