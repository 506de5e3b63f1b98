// Writes the page's markup.
#include "tools/jobs/page.h"

#include <algorithm>
#include <filesystem>

namespace dct3d::tools {
namespace {

constexpr char kHead[] = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Motion events</title>
<style>
:root { color-scheme: light dark; --mark: #e8590c }
body { font: 15px/1.4 system-ui, sans-serif; max-width: 84em; margin: 2em auto; padding: 0 1em }
h2 { margin: 1.8em 0 0; font-size: 1.15em; overflow-wrap: anywhere }
p { margin: .2em 0 .7em }
.failure { margin-top: 1.8em; padding-left: .6em; border-left: 4px solid #c92a2a }
.timeline { position: relative; height: 2em; background: #8883; border-radius: 3px }
.timeline a { position: absolute; height: 100%; min-width: 3px; background: var(--mark) }
.timeline a:hover, .timeline a:focus { filter: brightness(1.3) }
.scale { display: flex; justify-content: space-between; margin-bottom: 1em; font-size: .85em }
figure { display: inline-block; margin: 0 .7em 1em 0; vertical-align: top }
figure:target { outline: 3px solid var(--mark); outline-offset: 3px }
figure > a { display: block; position: relative; width: fit-content }
img { display: block; max-width: 100% }
.box { position: absolute; box-sizing: border-box; border: 2px solid var(--mark) }
</style>
<h1>Motion events</h1>
)";

constexpr int kScaleSteps = 4;

std::string escaped(const std::string& text) {
  return StringPtr(g_markup_escape_text(legible(text).c_str(), -1)).get();
}

double percent(int64_t part, int64_t whole) { return 100.0 * part / std::max<int64_t>(whole, 1); }

std::string caption(const MotionEvent& event) {
  return printed("%s, for %.1f s", to_short_clock(event.range.from).c_str(),
                 to_seconds(event.range.to - event.range.from)) +
         (event.zone > 0 ? printed(", in zone %d", event.zone) : "");
}

}  // namespace

Page::Page(const std::string& name, const Replacing& replacing) : file_(name, replacing) {
  file_.write(kHead);
}

void Page::add_file(const Findings& findings) {
  const auto [from, to] = findings.searched;
  const size_t count = findings.events.size();
  std::string text = printed("<h2>%s</h2>\n<p>%zu event%s</p>\n<div class=\"timeline\">\n",
                             escaped(findings.file).c_str(), count, count == 1 ? "" : "s");
  size_t number = events_;
  for (const MotionEvent& event : findings.events) {
    text += printed("<a href=\"#event%zu\" title=\"%s\" style=\"left:%.3f%%;width:%.3f%%\"></a>\n",
                    ++number, caption(event).c_str(), percent(event.range.from - from, to - from),
                    percent(event.range.to - event.range.from, to - from));
  }
  text += "</div>\n<div class=\"scale\">";
  for (int step = 0; step <= kScaleSteps; step++) {
    text += "<span>" + to_short_clock(from + (to - from) / kScaleSteps * step) + "</span>";
  }
  file_.write(text + "</div>\n");
}

std::string Page::link_to(const std::string& clip) const {
  namespace fs = std::filesystem;
  const fs::path path = fs::proximate(fs::absolute(clip), fs::absolute(file_.name()).parent_path());
  return StringPtr(g_uri_escape_string(path.c_str(), "/", FALSE)).get();
}

void Page::add_event(const Findings& findings, const MotionEvent& event, const std::string& jpeg) {
  const StringPtr picture(
      g_base64_encode(reinterpret_cast<const guchar*>(jpeg.data()), jpeg.size()));
  const std::string link = event.clip.empty() ? "" : " href=\"" + link_to(event.clip) + '"';
  const auto [x, y, width, height] = event.box;
  file_.write(printed(
      "<figure id=\"event%zu\"><a%s><img alt=\"The event's busiest frame\" "
      "src=\"data:image/jpeg;base64,%s\">"
      "<span class=\"box\" style=\"left:%.2f%%;top:%.2f%%;width:%.2f%%;height:%.2f%%\"></span></a>"
      "<figcaption>%s</figcaption></figure>\n",
      ++events_, link.c_str(), picture.get(), percent(x, findings.width),
      percent(y, findings.height), percent(width, findings.width), percent(height, findings.height),
      caption(event).c_str()));
}

void Page::add_failure(const std::string& message) {
  file_.write("<p class=\"failure\">" + escaped(message) + "</p>\n");
}

void Page::commit() {
  file_.write("</html>\n");
  file_.commit();
}

}  // namespace dct3d::tools
