// The Hungarian method, by shortest augmenting paths over the possible pairs only.
#include "tracking/assignment.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace dct3d::tracking {
namespace {

constexpr double kUnreached = std::numeric_limits<double>::infinity();

/// An auction's equilibrium: every left member holds the pair that leaves it the most profit at the
/// right members' prices, and whatever is unpaired has no profit and no price.
class Market {
 public:
  explicit Market(std::span<const Pairing> possible) {
    for (const Pairing& pairing : possible) {
      offers_.resize(std::max(offers_.size(), pairing.left + 1));
      prices_.resize(std::max(prices_.size(), pairing.right + 1));
      offers_[pairing.left].push_back(&pairing);
    }
    profits_.resize(offers_.size());
    held_.resize(offers_.size());
    holders_.resize(prices_.size());
    for (size_t left = 0; left < offers_.size(); ++left) {
      admit(left);
    }
  }

  const std::vector<const Pairing*>& held() const { return held_; }

 private:
  void admit(size_t newcomer);

  std::vector<std::vector<const Pairing*>> offers_;  // By left member, as are the next two.
  std::vector<double> profits_;
  std::vector<const Pairing*> held_;
  std::vector<double> prices_;  // By right member, as is the next.
  std::vector<const Pairing*> holders_;
};

/// Finds the cheapest chain of displacements, which ends where a right member is free or a left one
/// goes without.
void Market::admit(size_t newcomer) {
  std::vector<double> losses(prices_.size(), kUnreached);
  std::vector<const Pairing*> routes(prices_.size());
  std::vector<size_t> open(prices_.size());
  std::iota(open.begin(), open.end(), 0);
  std::vector<std::pair<size_t, double>> displaced;
  size_t quitter = newcomer;
  double least = kUnreached;
  const Pairing* last = nullptr;

  size_t left = newcomer;
  for (double loss = 0;;) {
    displaced.emplace_back(left, loss);
    if (loss + profits_[left] < least) {
      least = loss + profits_[left];
      quitter = left;
    }
    for (const Pairing* offer : offers_[left]) {
      const double total = loss + profits_[left] + prices_[offer->right] - offer->gain;
      // What has been reached is settled, whatever rounding says.
      if (const double floor = left == newcomer ? total : loss;
          std::max(total, floor) < losses[offer->right]) {
        losses[offer->right] = std::max(total, floor);
        routes[offer->right] = offer;
      }
    }
    const auto next = std::ranges::min_element(open, {}, [&](size_t i) { return losses[i]; });
    if (next == open.end() || losses[*next] >= least) {
      break;
    }
    loss = losses[*next];
    if (holders_[*next] == nullptr) {
      least = loss;
      last = routes[*next];
      break;
    }
    left = holders_[*next]->left;
    open.erase(next);
  }

  for (const auto& [member, loss] : displaced) {
    profits_[member] -= least - loss;
    if (held_[member] != nullptr) {
      prices_[held_[member]->right] += least - loss;
    }
  }
  const auto route_to = [&](const Pairing* given_up) {
    return given_up != nullptr ? routes[given_up->right] : nullptr;
  };
  if (last == nullptr) {
    last = route_to(std::exchange(held_[quitter], nullptr));
  }
  while (last != nullptr) {
    holders_[last->right] = last;
    last = route_to(std::exchange(held_[last->left], last));
  }
}

}  // namespace

std::vector<Pairing> best_pairings(std::span<const Pairing> possible) {
  const Market market(possible);
  std::vector<Pairing> chosen;
  for (const Pairing* pairing : market.held()) {
    if (pairing != nullptr) {
      chosen.push_back(*pairing);
    }
  }
  return chosen;
}

}  // namespace dct3d::tracking
