#ifndef FEINT_CLIENT_LIVE_JSON_H_
#define FEINT_CLIENT_LIVE_JSON_H_

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

namespace feint::live {

using Json = nlohmann::json;

// JSON has no infinity, so that is the text "inf" or "-inf". NaN is null.
inline Json JsonNumber(double value) {
  if (std::isinf(value)) return value > 0 ? "inf" : "-inf";
  return value;
}

// A user's text may not be UTF-8.
inline std::string Dump(const Json& json) {
  return json.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
}

}  // namespace feint::live

#endif  // FEINT_CLIENT_LIVE_JSON_H_
