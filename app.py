from valuation.ui.shell import run

run()
