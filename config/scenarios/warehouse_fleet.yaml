# Twenty robots of two sizes leave the docks at both ends, for a rack or the far dock.
defaults:
  radius: 0.22
  max_speed: 0.5
  max_turn_rate: 1.5
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
robots:
  - {name: w1, start: [1.2, 1.25, 0.0], goal: [11.0, 1.0]}
  - {name: w2, start: [1.2, 2.3, 0.0], goal: [16.8, 8.6]}
  - {name: w3, start: [1.2, 3.35, 0.0], goal: [13.0, 3.9]}
  - {name: w4, start: [1.2, 4.4, 0.0], goal: [16.8, 4.4]}
  - {name: w5, start: [1.2, 5.45, 0.0], goal: [11.0, 7.15]}
  - {name: w6, start: [1.2, 6.5, 0.0], goal: [16.8, 10.7]}
  - {name: w7, start: [1.2, 7.55, 0.0], goal: [13.0, 11.0]}
  - {name: w8, start: [1.2, 8.6, 0.0], goal: [16.8, 6.5]}
  - {name: w9, start: [1.2, 9.65, 0.0], goal: [11.0, 11.0]}
  - {name: w10, start: [1.2, 10.7, 0.0], goal: [16.8, 2.3]}
  - {name: e1, start: [16.8, 1.25, 3.14], goal: [7.0, 11.0]}
  - {name: e2, start: [16.8, 2.3, 3.14], goal: [1.2, 10.7]}
  - {name: e3, start: [16.8, 3.35, 3.14], goal: [5.0, 8.1], radius: 0.3, max_speed: 0.4}
  - {name: e4, start: [16.8, 4.4, 3.14], goal: [1.2, 4.4]}
  - {name: e5, start: [16.8, 5.45, 3.14], goal: [7.0, 4.85]}
  - {name: e6, start: [16.8, 6.5, 3.14], goal: [1.2, 8.6]}
  - {name: e7, start: [16.8, 7.55, 3.14], goal: [5.0, 1.0], radius: 0.3, max_speed: 0.4}
  - {name: e8, start: [16.8, 8.6, 3.14], goal: [1.2, 2.3]}
  - {name: e9, start: [16.8, 9.65, 3.14], goal: [7.0, 1.0]}
  - {name: e10, start: [16.8, 10.7, 3.14], goal: [1.2, 6.5]}
