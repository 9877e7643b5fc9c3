"""A plant of given sizes from `benchmarks.export` in oemof.solph with CBC: `with_oemof.py PLANT.json`."""

import json
import sys
from pathlib import Path

import pandas as pd
from oemof import solph
from oemof.solph import Flow
from oemof.solph.components import Converter, GenericStorage, Sink, Source


def main(path: str) -> None:
    plant = json.loads(Path(path).read_text())
    series = pd.read_csv(plant["series"])
    hours = pd.date_range("2025-01-01", periods=len(series), freq="h")
    system = solph.EnergySystem(timeindex=hours, infer_last_interval=True)
    buses = {name: solph.Bus(label=name) for name in plant["buses"]}
    system.add(*buses.values())
    for column in series:
        role, name = column.split(" ", 1)
        bus, values = buses[name], series[column].to_numpy()
        if role == "demand":
            system.add(Sink(label=column, inputs={bus: Flow(fix=values, nominal_capacity=1)}))
        elif role == "buy":
            system.add(Source(label=column, outputs={bus: Flow(variable_costs=values)}))
        else:
            system.add(
                Sink(label=column, inputs={bus: Flow(variable_costs=-values if role == "sell" else values)})
            )
    for name, device in plant["converters"].items():
        outputs = {buses[bus]: Flow() for bus in device["outputs"]}
        outputs[buses[device["rated"]]] = Flow(
            nominal_capacity=device["capacity"], variable_costs=device["om_cost"]
        )
        factors = {buses[bus]: factor for bus, factor in (device["inputs"] | device["outputs"]).items()}
        inputs = {buses[bus]: Flow() for bus in device["inputs"]}
        system.add(Converter(label=name, inputs=inputs, outputs=outputs, conversion_factors=factors))
    for name, device in plant["stores"].items():
        bus = buses[device["bus"]]
        system.add(
            GenericStorage(
                label=name,
                inputs={bus: Flow()},
                outputs={bus: Flow()},
                nominal_capacity=device["capacity"],
                loss_rate=device["loss"],
            )
        )
    model = solph.Model(system)
    model.solve(solver="cbc")
    print(json.dumps([model.objective()]))


if __name__ == "__main__":
    main(*sys.argv[1:])
