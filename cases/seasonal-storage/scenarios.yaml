# trigen batch scenarios.yaml
extends: case.yaml
name: Seasonal storage, named scenarios (synthetic)

scenarios:
  as planned: {}
  no pit: {devices.pit: null}
  no collectors: {devices.collectors: null}
  leaky pit: {devices.pit.loss_per_hour: 0.0002}
  dear gas: {prices.gas.buy: 0.11}
  no gas: {prices.gas.max_buy: 0}
