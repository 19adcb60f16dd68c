"""All Dash and Plotly code."""
