"""Solves a model in OpenDSS, with loads as impedances and taps fixed. Reads {path, faults} and prints JSON."""
import json
import sys

import opendssdirect as dss

job = json.load(sys.stdin)
dss.Text.Command(f'Compile "{job["path"]}"')
dss.Text.Commands("BatchEdit Load..* model=2 vminpu=0 vlowpu=0 vmaxpu=9\nSet ControlMode=off MaxIterations=100\nSolve")

lines = {}
for name in dss.Lines.AllNames():
    dss.Circuit.SetActiveElement(f"Line.{name}")
    if dss.CktElement.Enabled():
        lines[name] = {"admittance": dss.CktElement.YPrim(), "nodes": dss.CktElement.NodeOrder()}
volts = dict(zip(dss.Circuit.AllNodeNames(), dss.Circuit.AllBusVMag()))

amps = []
for index, fault in enumerate(job["faults"]):
    bus, nodes = fault["bus"], ".".join(map(str, fault["nodes"]))
    if fault["grounded"]:
        ends = f'phases={len(fault["nodes"])} bus1={bus}.{nodes}'
    else:
        ends = f'phases=1 bus1={bus}.{fault["nodes"][0]} bus2={bus}.{fault["nodes"][1]}'
    dss.Text.Commands(f'New Fault.f{index} {ends} r={fault["ohm"]}\nSolve')
    dss.Circuit.SetActiveElement(f"Fault.f{index}")
    amps.append(dss.CktElement.CurrentsMagAng()[0])
    dss.Text.Command(f"Disable Fault.f{index}")

json.dump({"lines": lines, "volts": volts, "amps": amps}, sys.stdout)
