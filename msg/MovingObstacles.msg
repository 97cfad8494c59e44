# All moving obstacles. Each message replaces the one before; an empty one clears them.

# frame_id is the map's frame, or empty. The stamp is not used.
std_msgs/Header header
MovingObstacle[] obstacles
