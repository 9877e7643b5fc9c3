# The CGAM gas turbine with heat recovery. Flows, prices and waste shares are those of TaesLab's example
# (github.com/ctorrescuadra/TaesLab). The price is per MWh of exergy.
format: 1
name: CGAM gas turbine with heat recovery
currency: USD
exergy:
  unit: MW
  flows:
    NG: {type: resource, exergy: 72.465, price: 30}  # natural gas
    B1: {type: resource, exergy: 0}  # air
    B2: {exergy: 28.651}  # compressed air
    B3: {exergy: 50.339}  # preheated air
    B4: {exergy: 102.53}  # gas into the turbine
    B5: {exergy: 38.81}  # gas into the preheater
    B6: {exergy: 14.784}  # gas into the steam generator
    B7: {exergy: 2.122}  # gas into the stack
    WC: {exergy: 31.105}  # power to the compressor
    WN: {type: output, exergy: 30}  # net power
    QV: {type: output, exergy: 9.30257}  # steam
    QG:  # flue gas
      type: waste
      exergy: 2.122
      charged_to: {COMB: 0.768, CMP: 0.093, TRB: 0.05, APH: 0.089}
  processes:
    COMB: {fuel: NG + B3, product: B4, cost_per_hour: 3.6}  # combustor
    CMP: {fuel: WC, product: B2 - B1, cost_per_hour: 32.5}  # compressor
    TRB: {fuel: B4 - B5, product: WC + WN, cost_per_hour: 46}  # turbine
    APH: {fuel: B5 - B6, product: B3 - B2, cost_per_hour: 20}  # air preheater
    HRSG: {fuel: B6 - B7, product: QV, cost_per_hour: 35}  # steam generator
    STCK: {fuel: B7, product: QG}  # stack
