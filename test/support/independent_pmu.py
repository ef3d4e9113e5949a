"""A PMU by PyPI's synchrophasor. Usage: independent_pmu.py PORT VOLTS"""
import collections
import collections.abc
import signal
import sys
import time

# The package predates the move of this class.
collections.Sequence = collections.abc.Sequence

from synchrophasor.frame import ConfigFrame2, DataFrame
from synchrophasor.pmu import Pmu

port, volts = int(sys.argv[1]), float(sys.argv[2])
names = ["VA", "VB", "VC", "IA", "IB", "IC"]
units = [(1, "v")] * 3 + [(1, "i")] * 3
polar_floats = (True, True, True, False)
configuration = ConfigFrame2(7, 1000000, 1, "MILL 12KV", 7, polar_floats, 6, 0, 0, names, units, [], [], 60, 1, 30)
phasors = [(size, angle) for size in (volts, 50.0) for angle in (0.0, -2.0944, 2.0944)]
healthy = ("ok", True, "timestamp", False, False, False, 0, "<10", 0)

# A plain exit also ends the processes that serve its clients.
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
pmu = Pmu(pmu_id=7, port=port)
pmu.set_configuration(configuration)
pmu.run()
for _ in range(120 * 30):
    pmu.send(DataFrame(7, healthy, phasors, 25, 0, [], [], configuration))
    time.sleep(1 / 30)
