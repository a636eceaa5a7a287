"""What the grantor asks: who pays, can we afford it, is it good value, and what could we owe?"""
