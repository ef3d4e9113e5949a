"""Writes the feeder of test/models/valley with other programs' own writers, and prints pandapower's fault currents."""
import csv
import json
import sys
import warnings

import opendssdirect as dss
import openpyxl
import pandapower as pp
from pandapower.shortcircuit import calc_sc

warnings.simplefilter("ignore")
job = json.load(sys.stdin)
models, out = job["models"], job["out"]

dss.Text.Command(f'Compile "{models}/valley.dss"')
# OpenDSS exports a tap only with its control.
for unit in ["ra", "rb", "rc"]:
    dss.Text.Command(f"New RegControl.{unit} transformer={unit} winding=2 vreg=124 band=4")
dss.Text.Commands(f'Set ControlMode=off\nSolve\nExport CIM100 File="{out}/valley.xml"')

book = openpyxl.Workbook()
for sheet, name in [(book.active, "valley"), (book.create_sheet(), "conductors")]:
    for row in csv.reader(open(f"{models}/{name}.csv")):
        sheet.append([float(cell) if cell.replace(".", "", 1).isdigit() else cell or None for cell in row])
book.save(f"{out}/valley.xlsx")

TRUNK = dict(r_ohm_per_km=0.19, x_ohm_per_km=0.39, c_nf_per_km=11, r0_ohm_per_km=0.48, x0_ohm_per_km=1.2, c0_nf_per_km=5.5)
CABLE = dict(r_ohm_per_km=0.27, x_ohm_per_km=0.13, c_nf_per_km=250, r0_ohm_per_km=0.9, x0_ohm_per_km=0.4, c0_nf_per_km=250)
BRANCH = dict(r_ohm_per_km=0.7, x_ohm_per_km=0.52, c_nf_per_km=9, r0_ohm_per_km=1.15, x0_ohm_per_km=1.5, c0_nf_per_km=5)


def transformer(net, hv, lv, kvs, mva, percent, group, shift, **more):
    pp.create_transformer_from_parameters(
        net, hv, lv, mva, *kvs, percent / 10, percent, 0, 0, shift, vector_group=group, vk0_percent=0.9 * percent,
        vkr0_percent=0.09 * percent, mag0_percent=1e4, mag0_rx=0, si0_hv_partial=0.9, **more)


def lines(net, bus, rows):
    for name, start, end, km, values in rows:
        pp.create_line_from_parameters(net, bus[start], bus[end], km, max_i_ka=1, name=name, **values)


# pandapower has no one-phase lines, so the farm's load stands at the bridge.
net = pp.create_empty_network("valley", f_hz=60)
bus = {name: pp.create_bus(net, 12.47, name) for name in "sub mill bridge town quarry".split()}
bus["millr"] = pp.create_bus(net, 12.47, "millr")
pp.create_ext_grid(net, bus["sub"], 1.02, s_sc_max_mva=170.2, rx_max=0.1, x0x_max=1, r0x0_max=0.1)
transformer(net, bus["mill"], bus["millr"], (12.47, 12.47), 6, 0.01, "YNyn", 0, tap_side="lv", tap_neutral=0, tap_min=-16,
            tap_max=16, tap_step_percent=0.625, tap_pos=4)
lines(net, bus, [("t1", "sub", "mill", 3, TRUNK), ("t2", "millr", "bridge", 4, TRUNK), ("t3", "bridge", "town", 1.5, CABLE),
                 ("b1", "mill", "quarry", 1.2, BRANCH)])
for name, mw in [("town", 1.35), ("quarry", 0.3), ("bridge", 0.06)]:
    pp.create_load(net, bus[name], mw, 0.33 * mw)
pp.create_shunt(net, bus["bridge"], -0.3)
pp.to_json(net, f"{out}/valley.json")

# A station with a ring that is open, and no load, since pandapower's calculation leaves loads out.
net = pp.create_empty_network("station")
bus = {name: pp.create_bus(net, kv, name) for name, kv in dict(grid=110, bar=20, a=20, b=20, c=20, far=20).items()}
pp.create_ext_grid(net, bus["grid"], s_sc_max_mva=1500, rx_max=0.1, x0x_max=1.5, r0x0_max=0.2)
transformer(net, bus["grid"], bus["bar"], (110, 20), 25, 8, "Dyn", 150, xn_ohm=5)
lines(net, bus, [("north", "bar", "a", 4, TRUNK), ("link", "a", "b", 2, dict(CABLE, parallel=2)), ("south", "bar", "c", 3, CABLE),
                 ("tie", "c", "b", 1, CABLE)])
pp.create_switch(net, bus["b"], 3, "l", closed=False)
pp.create_switch(net, bus["c"], bus["far"], "b")
pp.to_json(net, f"{out}/station.json")
amps = {}
for ours, theirs in dict(ABC="3ph", AB="2ph", AG="1ph").items():
    calc_sc(net, fault=theirs, case="max")
    amps[ours] = {name: 1e3 * net.res_bus_sc.ikss_ka[index] for name, index in bus.items()}
json.dump(amps, sys.stdout)
