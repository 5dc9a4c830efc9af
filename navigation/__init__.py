"""Sea and ship: geodesy, the chart, ways by sea, ship models and the sailing kernel."""
