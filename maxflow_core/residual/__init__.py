"""Residual networks, and how a cut or a flow is read from one."""
