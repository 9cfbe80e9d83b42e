/* Multipass interpolation (Stueben, 1999). A C-point takes its own coarse value. Then the direct
 * F-points, and after them the indirect ones, take from the strong neighbours j of earlier passes:
 *
 *     P_i = (1 - sum_k a_ik / a_ii) sum_j a_ij P_j / sum_j a_ij
 *
 * A last pass, from neighbours of every kind, is a Gauss-Seidel sweep on A P = 0 at the F-points.
 */
#include "assembly/amg/transfer.h"

starmg_status interpolate_multipass(const struct splitting *splitting, int width, bool whole,
                                    struct transfer *transfer)
{
    const struct interpolation_pass direct = {F_DIRECT, F_DIRECT, C_POINT, .least = 1,
                                              .whole = whole};
    const struct interpolation_pass indirect = {F_INDIRECT, F_INDIRECT, F_DIRECT, .least = 1,
                                                .whole = whole};
    TRY(interpolation_seed(splitting, width, transfer));
    TRY(interpolation_apply(splitting, direct, width, transfer));
    return interpolation_apply(splitting, indirect, width, transfer);
}

starmg_status interpolate_classical(const struct splitting *splitting, int width,
                                    struct transfer *transfer)
{
    const struct interpolation_pass improve = {F_DIRECT, F_INDIRECT, F_ISOLATED, .least = 0.5};
    TRY(interpolate_multipass(splitting, width, false, transfer));
    return interpolation_apply(splitting, improve, width, transfer);
}
