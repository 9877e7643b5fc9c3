# A year of a hospital-like building, hour by hour, with a plant of given sizes.
# The loads are SYNTHETIC: generate.py makes them from a simple model of weather and building.
# Prices and equipment are made-up round figures.
format: 1
name: Synthetic hospital year
currency: EUR

series: loads.csv

carriers:
  heat: {dump_cost: 0, temperature_c: {supply: 80, return: 60, ambient: 12}}
  cooling: {temperature_c: {supply: 6, return: 12, ambient: 28}}
  gas: {exergy_factor: 1.04}

demands:
  electricity: electricity_kw
  heat: heat_kw
  cooling: cooling_kw

prices:
  electricity: {sell: 0.05, co2: 0.35}
  gas: {buy: 0.042, co2: 0.20}

tariffs:
  electricity:
    energy:
      - {name: peak, days: weekday, hours: ["08:00-20:00"], rate: 0.19}
      - {name: off-peak, rate: 0.095}

devices:
  engine: {type: chp, electric_efficiency: 0.39, thermal_efficiency: 0.45, capacity: 800, om_cost: 0.018}
  boiler: {type: boiler, efficiency: 0.90, capacity: 1200}
  absorber: {type: absorption_chiller, cop: 0.70, capacity: 500}
  chiller: {type: electric_chiller, cop: 4.8, capacity: 1300}
  hot_tank: {type: storage, carrier: heat, capacity: 2500, loss_per_hour: 0.004}
  cold_tank: {type: storage, carrier: cooling, capacity: 4000, loss_per_hour: 0.003}
