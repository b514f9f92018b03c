#include <dwe/parameters/handler.h>

#include <deal.II/base/parameter_handler.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace dwe::input
{
namespace
{
using dealii::Patterns::PatternBase;

/// A pattern, or the word that leaves the value to the program: `auto`, or nothing.
class Optional : public PatternBase
{
public:
  Optional(std::shared_ptr<const PatternBase> pattern, std::string word)
      : pattern(std::move(pattern)), word(std::move(word))
  {
  }
  bool match(const std::string &text) const override
  {
    return text == word || pattern->match(text);
  }
  std::string description(OutputStyle style) const override
  {
    return pattern->description(style) + " or " + (word.empty() ? "nothing" : word);
  }
  std::unique_ptr<PatternBase> clone() const override
  {
    return std::make_unique<Optional>(pattern, word);
  }

private:
  std::shared_ptr<const PatternBase> pattern;
  std::string word;
};

/// deal.II 9.4 leaves its escapes in the names of JSON members, as in "Wet_20depth".
nlohmann::ordered_json with_plain_names(const nlohmann::ordered_json &tree)
{
  if (!tree.is_object() || tree.contains("default_value"))
    return tree;
  nlohmann::ordered_json result;
  for (const auto &member : tree.items())
  {
    std::string name = member.key();
    for (std::size_t at = 0; (at = name.find('_', at)) != std::string::npos; ++at)
      name.replace(at, 3, 1, static_cast<char>(std::stoi(name.substr(at + 1, 2), nullptr, 16)));
    result[name] = with_plain_names(member.value());
  }
  return result;
}
} // namespace

Handler::Handler(const Declarations &declarations)
    : prm(std::make_unique<dealii::ParameterHandler>())
{
  for (const Subsection &subsection : declarations.subsections)
  {
    prm->enter_subsection(subsection.title());
    for (const Key &key : subsection.keys)
      if (key.default_value.empty() || key.default_value == "auto")
        prm->declare_entry(key.name, key.default_value,
                           Optional(key.syntax.pattern, key.default_value), key.description);
      else
        prm->declare_entry(key.name, key.default_value, *key.syntax.pattern, key.description);
    prm->leave_subsection();
  }
}

Handler::~Handler() = default;

void Handler::set(const Subsection &subsection, const Key &key, const std::string &standard)
{
  prm->enter_subsection(subsection.title());
  prm->set(key.name, standard);
  prm->leave_subsection();
}

std::string Handler::get(const Subsection &subsection, const Key &key) const
{
  return prm->get({subsection.title()}, key.name);
}

std::string Handler::json() const
{
  using Style = dealii::ParameterHandler::OutputStyle;
  std::ostringstream text;
  prm->print_parameters(text, Style::JSON | Style::KeepDeclarationOrder);
  return with_plain_names(nlohmann::ordered_json::parse(text.str())).dump(2) + '\n';
}
} // namespace dwe::input
