"""Small cases for the loader's tests."""

TABLE = "time,heat_kw,power_kw\n2025-01-06 00:00,10,1\n2025-01-06 01:00,20,2\n2025-01-06 02:00,30,3\n"

SMALL_CASE = """\
demands:
  heat: [10, 20]
prices:
  gas: {buy: 0.03}
devices:
  boiler:
    type: boiler
    efficiency: 0.9
"""

FULL_CASE = """\
format: 1
name: Everything
time: {step: 1h, holidays: [2025-01-06]}
series: {file: demand.csv, timezone: Europe/Madrid, encoding: utf-8}
carriers:
  heat: {dump_cost: 0, temperature_c: {supply: 70, return: 50, ambient: 10}}
demands:
  heat: heat_kw
  electricity: {column: power, unit: kW, scale: 2}
prices:
  gas: {buy: [0.03, 0.03, 0.04], co2: 0.2}
tariffs:
  electricity: {urdb: rate.json}
  gas:
    energy:
      - {name: day, months: [1], days: weekday, hours: "08:00-20:00", rate: 0.01}
    demand: [{rate: 2}]
devices:
  engine:
    type: chp
    electric_efficiency: 35%
    thermal_efficiency: 0.45
    capacity: {min: 10, max: 100, step: 10}
    investment: {points: [[10, 900], [100, 700]]}
    min_load: 0.5
    units: 2
  heater: {type: converter, inputs: {electricity: 1.02}, outputs: {heat: 1}}
  tank: {type: storage, carrier: heat, capacity: 50, loss_per_hour: 0.01, initial: 5}
economics: {discount_rate: 0.05, lifetime: 20}
rules: {co2_cap: 1000}
baseline:
  devices:
    old: {type: boiler, efficiency: 0.8}
sweep:
  prices.gas.co2: {from: 0.1, to: 0.3, step: 0.1}
"""

_DAY_AND_NIGHT = [[0] * 2 + [1] * 22 for _ in range(12)]
URDB = {
    "name": "Día y noche",
    "energyratestructure": [[{"rate": 0.1, "adj": 0.01, "unit": "kWh"}], [{"rate": 0.2, "sell": 0.05}]],
    "energyweekdayschedule": _DAY_AND_NIGHT,
    "energyweekendschedule": _DAY_AND_NIGHT,
    "flatdemandstructure": [[{"rate": 5, "max": 100}, {"rate": 4}]],
    "flatdemandmonths": [0] * 12,
    "lookbackpercent": 0.5,
    "lookbackrange": 6,
    "fixedchargefirstmeter": 30,
    "fixedchargeunits": "$/month",
}
