# Givisiez's third building. hospital.yaml says what is from the thesis and what is made up.
extends: hospital.yaml
name: Postgraduate building on the A4 green tariff (generated demands)
series: generated-postgraduate.csv

tariffs:
  electricity:
    energy:
      - {name: peak, hours: ["18:00-21:00"], rate: 1.6860}
      - {name: off-peak, rate: 0.3527}
    demand: [{rate: 15.9384}]
  gas:
    energy: [{rate: 0.18596}]
    fixed_per_month: 99.69

devices:
  engine: {capacity: {max: 20, step: 5}}
  boiler: {capacity: {max: 60, step: 10}}

sweep:
  economics.discount_rate: {from: 0, to: 0.15, step: 0.01}
