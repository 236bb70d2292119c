"""The thesis's formulation as one Pyomo model, solved by HiGHS. See docs/formulation.md."""
