# A game given directly: what each set of services would cost from its own best plant.
# The costs are Table 4 of Lozano, Serra and Pina, "Optimal design of trigeneration systems for buildings
# considering cooperative game theory for allocating production cost to energy services".
format: 1
name: Heat, cooling and electricity of a residential complex, as a game
currency: USD

game:
  kind: cost  # or profit
  players: [heat, cooling, electricity]
  coalitions:
    heat: 149070
    cooling: 159860
    electricity: 256000
    heat + cooling: 274100
    heat + electricity: 380930
    cooling + electricity: 415860
    heat + cooling + electricity: 505960
