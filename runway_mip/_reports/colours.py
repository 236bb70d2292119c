"""The colours of the charts."""

# Told apart with any kind of colour vision.
ON_TIME, EARLY, LATE = "#009E73", "#0072B2", "#D55E00"
WINDOW, SEPARATION = "#A9B1BA", "#E3E6EA"
