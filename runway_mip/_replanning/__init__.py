"""Planning again as flights appear: one step, and the replay of a whole day."""
