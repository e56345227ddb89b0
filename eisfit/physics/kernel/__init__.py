"""The compiled matrix model.

With u = η/b (shifted so that the reaction rate is R = c eᵘ / (1 + F eᵘ)), c in units of c_ref and x in
units of the layer's thickness, every flux is a current density in A/cm², and the layer obeys

    (S u′)′ = R + Q ∂u/∂t + G u      S = σ b / l_t           Q = C_dl l_t b        G = leak · b
    (P c′)′ = R + M ∂c/∂t            P = 4F c_ref D / l_t    M = 4F c_ref ε l_t

A mesh `x` has the shape (segments, 2 · elements + 1): each element has two edges and a midpoint.
"""
