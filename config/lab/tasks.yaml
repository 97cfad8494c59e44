# Work for the lab's fleet. Places are [x, y] or [x, y, yaw], in metres and radians.
stations:
  pack: [15.4, 6.0, 3.14]
  shelf1: [2.0, 4.6]
  shelf2: [8.2, 1.2]
  shelf3: [12.2, 10.6]
tasks:
  - {id: t1, stops: [{at: shelf1, dwell: 5}, {at: pack, dwell: 3}]}
  - {id: t2, stops: [{at: shelf2, dwell: 5}, {at: pack, dwell: 3}]}
  - {id: t3, stops: [{at: shelf3, dwell: 5}, {at: pack, dwell: 3}]}
  - {id: t4, stops: [{at: shelf2, dwell: 5}, {at: pack, dwell: 3}], release: 20}
  - {id: t5, stops: [{at: shelf1, dwell: 5}, {at: shelf3, dwell: 5}], release: 30, priority: 1}
  - {id: t6, stops: [{at: [4.0, 7.0]}], robot: tb2, release: 60}
