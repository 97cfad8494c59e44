# Two robots swap rooms head-on, through a door that fits one at a time.
defaults:
  radius: 0.22
  max_speed: 0.5
  max_turn_rate: 1.5
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
robots:
  - {name: west, start: [-2.8, 0.0, 0.0], goal: [2.8, 0.0, 0.0]}
  - {name: east, start: [2.8, 0.0, 3.14], goal: [-2.8, 0.0, 3.14]}
