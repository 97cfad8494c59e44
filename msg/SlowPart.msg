# A part of a route with a speed limit.

# Metres along the route.
float64 start
float64 end
# Metres per second.
float64 max_speed
