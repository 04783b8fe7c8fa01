"""A plain method of characteristics for one rising main, which shares no code with the product.

It keeps a head and a flow at each point, as the textbooks do, with Darcy's friction and no column separation.
"""

import numpy as np
from scipy.optimize import brentq

G, ATMOSPHERE = 9.81, 10.33


def pump_trip(length, bore, speed, flow, pump_head, end_head, level, seconds, air=0.0, exponent=1.2, reaches=40):
    """The highest and lowest head at a pump, with its axis at 0, that stops at once behind a check valve.

    The steady heads at the two ends give the friction. The main ends in a tank at `level`, whose inlet loses the rest
    of `end_head` either way. `air` is that of a vessel at the pump, in m³.
    """
    impedance, step = speed / (G * np.pi * bore**2 / 4), length / reaches / speed
    friction, inlet = (pump_head - end_head) / reaches / flow**2, (end_head - level) / flow**2
    head, q = np.linspace(pump_head, end_head, reaches + 1), np.full(reaches + 1, flow)
    gas, fed, at_pump = (pump_head + ATMOSPHERE) * air**exponent, 0.0, [pump_head]
    for _ in range(round(seconds / step)):
        carried = impedance * q - friction * q * np.abs(q)
        plus, minus = (head + carried)[:-1], (head - carried)[1:]
        head[1:-1], q[1:-1] = (plus[:-1] + minus[1:]) / 2, (plus[:-1] - minus[1:]) / (2 * impedance)

        drive = plus[-1] - level
        q[-1] = 2 * drive / (impedance + np.sqrt(impedance**2 + 4 * inlet * abs(drive)))
        head[-1] = plus[-1] - impedance * q[-1]

        if air:

            def surplus(out, before=air + step * fed / 2, arriving=minus[0]):
                return gas / (before + step * out / 2) ** exponent - ATMOSPHERE - arriving - impedance * out

            out = brentq(surplus, -5 * flow, 5 * flow)
            air, fed = air + step * (fed + out) / 2, out
        head[0], q[0] = minus[0] + impedance * fed, fed
        at_pump.append(head[0])
    return max(at_pump), min(at_pump)
