# Synthetic: the series come from generate.py, and the prices are made up.
# A period is a whole day, which is enough for a seasonal store and hides the peaks within a day.
format: 1
name: Solar heat network with a seasonal pit store (synthetic)
currency: EUR

time: {step: 1d}
series: year.csv

demands:
  heat: heat_kw
  electricity: electricity_kw

prices:
  electricity: {buy: 0.19, sell: 0.05, co2: 0.25}
  gas: {buy: 0.07, co2: 0.20}

economics: {discount_rate: 0.04, lifetime: 25}

devices:
  boiler: {type: boiler, efficiency: 0.92, capacity: 2000}
  engine:
    type: chp
    electric_efficiency: 0.36
    thermal_efficiency: 0.48
    om_cost: 0.015
    capacity: {max: 1000}
    investment: {per_capacity: 1900}
    lifetime: 15
  heat_pump:
    type: heat_pump
    cop: heat_pump_cop
    capacity: {max: 2000}
    investment: {per_capacity: 900}
    lifetime: 20
  collectors:
    type: solar_thermal
    irradiance: {column: sun_w_m2, unit: W/m2}
    efficiency: 0.42
    capacity: {max: 30000}  # m²
    investment: {per_capacity: 190}
  pit:
    type: storage
    carrier: heat
    loss_per_hour: 0.00005  # 3.5 % a month
    capacity: {max: 10000000}  # kWh
    investment: {per_capacity: 0.45}
