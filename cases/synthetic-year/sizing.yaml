# The same SYNTHETIC year, with every size left to the optimiser. Equipment prices are made up.
# For a quick answer, add --set time.typical_days=12.
extends: case.yaml
name: Synthetic hospital year, plant sized

economics: {discount_rate: 0.06, lifetime: 15}

devices:
  engine: {capacity: {max: 2500}, investment: {per_capacity: 1600}}
  boiler: {capacity: {max: 2500}, investment: {per_capacity: 90}}
  absorber: {capacity: {max: 2500}, investment: {per_capacity: 350}}
  chiller: {capacity: {max: 2500}, investment: {per_capacity: 220}}
  hot_tank: {capacity: {max: 25000}, investment: {per_capacity: 18}}
  cold_tank: {capacity: {max: 25000}, investment: {per_capacity: 30}}
