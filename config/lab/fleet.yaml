# Eight robots that cross the lab. Places are [x, y] or [x, y, yaw], in metres and radians.
defaults:
  radius: 0.22
  max_speed: 0.5
  max_turn_rate: 1.5
  max_acceleration: 1.0
  max_turn_acceleration: 3.0
robots:
  - {name: tb1, start: [1.5, 9.5, 0.0], goal: [16.5, 2.0]}
  - {name: tb2, start: [2.2, 2.2, 0.0], goal: [16.5, 10.2]}
  - {name: tb3, start: [16.5, 9.0, 3.14], goal: [2.0, 4.6]}
  - {name: tb4, start: [16.5, 3.2, 3.14], goal: [1.5, 7.8]}
  - {name: tb5, start: [7.0, 1.2, 1.57], goal: [12.2, 10.6]}
  - {name: tb6, start: [10.2, 10.0, -1.57], goal: [8.2, 1.2]}
  - {name: tb7, start: [3.8, 4.9, 0.0], goal: [15.4, 6.0, 3.14]}
  - {name: cart, start: [12.6, 2.2, 1.57], goal: [4.0, 10.0], radius: 0.35, max_speed: 0.4}
