# Which of the other pipes in the paper's Table 6 are worth building? Their prices are made up.
extends: case.yaml
name: Nine buildings, with a choice of pipes (generated profiles)

economics: {discount_rate: 0.04, lifetime: 40}

links:
  secondary_primary:
    carrier: heat
    from: secondary_school
    to: primary_school
    length_km: 1.8
    <<: &candidate
      two_way: true
      loss_per_km: 0.05
      capacity: {max: 2000}
      investment: {per_km: 20000, per_capacity: 5}
  theatre_home: {carrier: heat, from: theatre, to: retirement_home, length_km: 0.25, <<: *candidate}
  archive_town_hall: {carrier: heat, from: archive, to: town_hall, length_km: 0.2, <<: *candidate}
  home_town_hall: {carrier: heat, from: retirement_home, to: town_hall, length_km: 0.23, <<: *candidate}
