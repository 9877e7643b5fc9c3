# Givisiez's second building. hospital.yaml says what is from the thesis and what is made up.
extends: hospital.yaml
name: Block of flats on the B1 tariff (generated demands)
series: generated-residential.csv

tariffs:
  electricity:
    energy: [{rate: 0.8689}]
    demand: []
  gas:
    energy: [{rate: 0.18596}]
    fixed_per_month: 99.69

devices:
  engine: {capacity: {max: 20, step: 5}}
  boiler: {capacity: {max: 50, step: 10}}

sweep:
  economics.discount_rate: {from: 0, to: 0.15, step: 0.01}
