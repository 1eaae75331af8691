"""Variables for rules to bind. No argument of a rule may mention them, so they capture nothing."""

from conserva.terms import KERNEL_MARK, Binder, Var

x, y, t = (Var(KERNEL_MARK + name) for name in "xyt")
k = Var(KERNEL_MARK + "k", integer=True)


def variables_of(binder: Binder, name: str = "v") -> list[Var]:
    """As many variables as the binder binds, and of its sort."""
    return [Var(f"{KERNEL_MARK}{name}{n}", binder.label.integer) for n in range(binder.binds)]


def variable_of(binder: Binder, name: str = "v") -> Var:
    return variables_of(binder, name)[0]
