# Eight robots on a circle cross to the opposite side. Every straight line meets in the middle.
defaults:
  radius: 0.22
  max_speed: 0.5
  max_turn_rate: 1.5
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
robots:
  - {name: r1, start: [3.0, 0.0, -3.14], goal: [-3.0, 0.0]}
  - {name: r2, start: [2.12, 2.12, -2.36], goal: [-2.12, -2.12]}
  - {name: r3, start: [0.0, 3.0, -1.57], goal: [0.0, -3.0]}
  - {name: r4, start: [-2.12, 2.12, -0.79], goal: [2.12, -2.12]}
  - {name: r5, start: [-3.0, 0.0, 0.0], goal: [3.0, 0.0]}
  - {name: r6, start: [-2.12, -2.12, 0.79], goal: [2.12, 2.12]}
  - {name: r7, start: [0.0, -3.0, 1.57], goal: [0.0, 3.0]}
  - {name: r8, start: [2.12, -2.12, 2.36], goal: [-2.12, 2.12]}
