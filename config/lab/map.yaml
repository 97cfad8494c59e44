# A made-up lab of 18 x 12 m: two rooms, a hall with pillars and a bench, and a store.
image: map.png
resolution: 0.05
origin: [0.0, 0.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
