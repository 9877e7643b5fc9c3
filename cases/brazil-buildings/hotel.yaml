# Givisiez's fourth building. hospital.yaml says what is from the thesis and what is made up.
extends: hospital.yaml
name: Hotel on the A4 green tariff (generated demands)
series: generated-hotel.csv

tariffs:
  electricity:
    energy:
      - {name: peak, hours: ["18:00-21:00"], rate: 2.1276}
      - {name: off-peak, rate: 0.4450}
    demand: [{rate: 20.1130}]
  gas:
    energy: [{rate: 0.18596}]
    fixed_per_month: 99.69

devices:
  engine: {capacity: {max: 20, step: 5}}
  boiler: {capacity: {max: 40, step: 10}}
