$LOAD_PATH.concat(Dir["#{Workload.root}/usr/**/extensions/*/*/haml-*"])
require "haml"
require "haml/cli"

TEMPLATE = <<~'TEXT'
  !!! 5
  %html{ lang: "en", data: { a_b: 1 }, class: ["a", name], id: name }
    / a comment
    /[if IE] old
    -# silent
    %p.a#b(title="#{name}" hidden=flag)= name
    %a{ attributes, href: "/#{name}" }<> text #{name}
    %i[Struct.new(:id).new(1)]
    %br/
    - if flag
      != name
    - else
      &= name
    - case name
    - when "a"
      ~ "<pre>a\nb</pre>"
    - [1, 2].each do |item|
      %li= "item #{item}"
    = [1, |
      2].sum |
    \= plain
    :plain
      text #{name}
    :escaped
      <b>
    :preserve
      a
    :javascript
      a(#{name})
    :css
      a { b: c }
    :cdata
      x
    :erb
      <%= name %>
    :ruby
      local = 1
TEXT

%i[html5 xhtml].product([true, false]) do |format, escape_html|
  [true, false].each do |flag|
    Workload.part { Haml::Template.new(format:, escape_html:) { TEMPLATE }.render(Object.new, name: "a", flag:, attributes: { "rel" => "b" }) }
  end
end
["%p\n    a\n  b", "%p{", "- end", "%br/ a", ":nothing\n  a"].each { |text| Workload.refused { Haml::Template.new { text }.render } }
Workload.write("a.haml", "%p= 1 + 1\n")
%w[render compile temple parse version].each { |verb| Workload.part { Haml::CLI.start([verb, *("a.haml" unless verb == "version")]) } }
