#include "core/files/extends.h"

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "absl/strings/ascii.h"
#include "core/errors/messages.h"
#include "core/errors/status_macros.h"
#include "core/files/limits.h"
#include "feint/host/text_file.h"

namespace feint {
namespace {

namespace fs = std::filesystem;

// Records in every node which file it came from. Returns the number of nodes.
size_t MarkFile(YamlNode& node, uint8_t file) {
  node.file = file;
  size_t values = 1;
  for (YamlNode& key : node.keys) values += MarkFile(key, file);
  for (YamlNode& item : node.items) values += MarkFile(item, file);
  return values;
}

void EraseEntries(const std::set<size_t>& indices, YamlNode& mapping) {
  size_t kept = 0;
  for (size_t i = 0; i < mapping.keys.size(); ++i) {
    if (indices.contains(i)) continue;
    std::swap(mapping.keys[kept], mapping.keys[i]);
    std::swap(mapping.items[kept++], mapping.items[i]);
  }
  mapping.keys.resize(kept);
  mapping.items.resize(kept);
}

// The names in a document's values, which include all that its expressions read.
void CollectWords(const YamlNode& node, std::set<std::string>& words) {
  const auto in_name = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  for (auto next = node.text.begin(); next != node.text.end();) {
    const auto first = std::find_if(next, node.text.end(), in_name);
    next = std::find_if_not(first, node.text.end(), in_name);
    words.emplace(first, next);
  }
  for (const YamlNode& item : node.items) CollectWords(item, words);
}

// Reads a document's bases, depth first, and merges them and the document in that order.
class Extender {
 public:
  explicit Extender(ScenarioSource& source) : source_(source) {}

  absl::StatusOr<YamlNode> Run(YamlNode root, const fs::path& folder) {
    values_ = MarkFile(root, 0);
    if (!source_.files.empty()) open_.push_back(Canonical(source_.files[0]));
    FEINT_RETURN_IF_ERROR(Collect(std::move(root), folder));
    std::vector<Addition> additions;
    for (size_t i = 1; i < layers_.size(); ++i) {
      if (i + 1 == layers_.size()) additions = AdditionsOf(layers_[i], layers_[0]);
      FEINT_RETURN_IF_ERROR(Merge(std::move(layers_[i]), "", layers_[0]));
    }
    FEINT_RETURN_IF_ERROR(CheckThatAllAreRead(additions, layers_[0]));
    return std::move(layers_[0]);
  }

 private:
  // A name that the scenario's own file declares, and its bases do not.
  struct Addition {
    std::string section;
    YamlNode key;
  };

  static std::vector<Addition> AdditionsOf(const YamlNode& own, const YamlNode& base) {
    std::vector<Addition> additions;
    for (const char* section : {"parameters", "regions", "routes", "maps"}) {
      const YamlNode* added = own.Find(section);
      const YamlNode* known = base.Find(section);
      if (added == nullptr || known == nullptr) continue;
      std::set<absl::string_view> names;
      for (const YamlNode& key : known->keys) names.insert(key.text);
      for (const YamlNode& key : added->keys) {
        if (!names.contains(key.text)) additions.push_back({section, key});
      }
    }
    return additions;
  }

  // Refuses an added name that nothing reads. Otherwise a misspelt `radius` would silently leave
  // the base's value in force.
  absl::Status CheckThatAllAreRead(const std::vector<Addition>& additions,
                                   const YamlNode& whole) const {
    std::set<std::string> read = {"dt"};  // the readers of logs take it for the period
    for (size_t i = 0; i < whole.keys.size(); ++i) {
      if (whole.keys[i].text != "maps") CollectWords(whole.items[i], read);  // it names files
    }
    if (const YamlNode* uncertain = whole.Find("uncertain")) {
      for (const YamlNode& key : uncertain->keys) read.insert(key.text);  // a simulator gets them
    }
    for (const auto& [section, key] : additions) {
      if (read.contains(key.text)) continue;
      std::vector<std::string> known;
      for (const YamlNode& other : whole.Find(section)->keys) {
        if (read.contains(other.text)) known.push_back(other.text);
      }
      return Error(key, Keyed(section, key.text),
                   ": no extended file has this name, and nothing reads it",
                   Suggestion(key.text, known));
    }
    return absl::OkStatus();
  }

  static fs::path Canonical(const fs::path& file) {
    std::error_code ignored;  // reading the file will say what is wrong
    return fs::weakly_canonical(file, ignored);
  }

  template <typename... Parts>
  absl::Status Error(const YamlNode& at, const Parts&... parts) const {
    return LineError(source_.NameOf(at.file), at.line, parts...);
  }

  // Adds the layers of a document's bases, and then its own.
  absl::Status Collect(YamlNode document, const fs::path& folder) {
    if (document.kind != YamlNode::kMapping)
      return Error(document, document.Expected("keys and values").message());
    if (const YamlNode* named = document.Find("extends")) {
      const bool several = named->kind == YamlNode::kList;
      for (const YamlNode& name : several ? std::span(named->items) : std::span(named, 1))
        FEINT_RETURN_IF_ERROR(CollectFile(name, folder));
      EraseEntries({static_cast<size_t>(named - document.items.data())}, document);
      if (const YamlNode* again = document.Find("extends"))
        return Error(*again,
                     "extends: repeated key; list the files in one, as in [a.yaml, b.yaml]");
    }
    layers_.push_back(std::move(document));
    return absl::OkStatus();
  }

  absl::Status CollectFile(const YamlNode& name, const fs::path& folder) {
    if (name.kind != YamlNode::kScalar || name.text.empty())
      return Error(name,
                   "extends: ", name.Expected("the name of a file, or a list of them").message());
    const fs::path file = folder / name.text;
    const fs::path canonical = Canonical(file);
    if (std::ranges::count(open_, canonical) > 0)
      return Error(name, "extends: ", Quote(name.text), " extends this file in turn");
    if (!seen_.insert(canonical).second) return absl::OkStatus();
    if (source_.bases.size() == limits::kBaseFiles)
      return Error(name, "extends: over ", limits::kBaseFiles, " files are extended in all");
    source_.bases.push_back(file);
    const absl::StatusOr<std::string> bytes = ReadFile(file, limits::kYamlBytes);
    if (!bytes.ok()) return Error(name, "extends: ", bytes.status().message());
    FEINT_ASSIGN_OR_RETURN(YamlNode base, ParseYaml(*bytes, file.string()));
    if (base.kind == YamlNode::kNull) return FieldError(file.string(), "the file is empty");
    values_ += MarkFile(base, source_.bases.size());
    bytes_ += bytes->size();
    if (values_ > limits::kYamlValues || bytes_ > limits::kYamlBytes) {
      return Error(name, "extends: the files have over ", limits::kYamlValues, " values or ",
                   limits::kYamlBytes >> 20, " MiB together");
    }
    open_.push_back(canonical);
    FEINT_RETURN_IF_ERROR(Collect(std::move(base), file.parent_path()));
    open_.pop_back();
    return absl::OkStatus();
  }

  // Lays the mapping `over` on `base`. A key that `over` repeats is kept twice, so that the message
  // reader reports it.
  absl::Status Merge(YamlNode over, const std::string& path, YamlNode& base) {
    std::map<std::string, size_t> unmerged;
    for (size_t i = 0; i < base.keys.size(); ++i) unmerged.emplace(base.keys[i].text, i);
    std::set<size_t> removed;
    for (size_t i = 0; i < over.keys.size(); ++i) {
      YamlNode& key = over.keys[i];
      YamlNode& item = over.items[i];
      const std::string field = path.empty() ? key.text : Keyed(path, key.text);
      const auto old = unmerged.extract(key.text);
      if (item.kind == YamlNode::kNull && item.plain && old.empty())
        return Error(key, field, ": null removes an entry, but no extended file has this one");
      if (old.empty()) {
        base.keys.push_back(std::move(key));
        base.items.push_back(std::move(item));
        continue;
      }
      YamlNode& old_item = base.items[old.mapped()];
      if (item.kind == YamlNode::kNull) {
        if (!item.plain && old_item.kind != YamlNode::kNull)
          return Error(key, field, ": has no value; leave it out, or write null to remove it");
        removed.insert(old.mapped());
      } else if (item.kind == YamlNode::kMapping && old_item.kind == YamlNode::kMapping) {
        old_item.flow = old_item.flow || item.flow;
        FEINT_RETURN_IF_ERROR(Merge(std::move(item), field, old_item));
      } else {
        old_item = std::move(item);
      }
      base.keys[old.mapped()] = std::move(key);
    }
    EraseEntries(removed, base);
    return absl::OkStatus();
  }

  ScenarioSource& source_;
  std::vector<YamlNode> layers_;  // in the order in which they apply
  std::vector<fs::path> open_;    // the files whose bases are being read
  std::set<fs::path> seen_;
  size_t values_ = 0;
  size_t bytes_ = 0;
};

}  // namespace

absl::StatusOr<YamlNode> ResolveExtends(YamlNode root, const fs::path& folder,
                                        ScenarioSource& source) {
  if (root.Find("extends") == nullptr) return root;
  return Extender(source).Run(std::move(root), folder);
}

}  // namespace feint
