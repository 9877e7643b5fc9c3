# trigen batch sweep.yaml
extends: case.yaml
name: Seasonal storage, gas price against pit price (synthetic)

sweep:
  prices.gas.buy: {from: 0.05, to: 0.11, step: 0.02}
  devices.pit.investment.per_capacity: [0.25, 0.45, 0.65]
