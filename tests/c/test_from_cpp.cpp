// The header compiles as C++, its functions link, and its objects suit smart pointers.
#include "samples.h"
#include <memory>
#include <vector>

int main() {
    std::unique_ptr<casteljau_region, decltype(&casteljau_region_free)> disc(make_disc(), casteljau_region_free);
    const std::vector<double> s = {0.25, 0.5};
    std::vector<double> points(2 * s.size());
    bool inside[2];

    OK(casteljau_curve_evaluate(arch, CASTELJAU_K_AUTO, 2, s.data(), points.data()));
    OK(casteljau_region_contains(disc.get(), 2, points.data(), inside));
    EXPECT(inside[0] && !inside[1]);
}
