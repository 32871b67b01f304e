# In m/s, or in per cent of the top speed. Zero lifts the limit.
std_msgs/Header header
bool percentage
float64 speed_limit
