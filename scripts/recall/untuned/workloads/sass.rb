require "sass"
require "sass/css"

Workload.write("_base.scss", <<~'TEXT')
  $gap: 4px !default;
  $sizes: (small: 1em, large: 2.5em);
  @function double($n, $by: 2) { @if $n > 100 { @return $n; } @return $n * $by; }
  @mixin boxed($pad: $gap, $rest...) { padding: $pad; box-shadow: $rest; @content; }
  %plain { margin: 0 auto; }
TEXT

SHEET = <<~'TEXT'
  @charset "UTF-8";
  @import "base";
  @import url(other.css);
  /* A comment with #{1 + 1}. */
  // A silent one.
  a[href^="http"], #main > .note:not(.old)::before, *|p + b:nth-child(2n + 1) {
    @extend %plain;
    @include boxed(double($gap), 1px 1px red) { color: mix(#f00, rgba(0, 0, 255, .5), 25%); }
    font: { family: "Sans", serif; size: 12px / 1.5; }
    width: -$gap + percentage(1 / 3) * 0 / 1% + max(1px, 2px);
    &:hover & .wide { color: darken(adjust-hue(hsl(20, 50%, 50%), 10deg), 5%) !important; }
    @media screen and (min-width: #{double(20em)}) { @media (color) { top: if(not false and true, 1px, null); } }
    @at-root .alone { content: to-upper-case("a#{str-length("abc")}") quote(b); }
  }
  .warn { @extend .note; left: nth(join(1px 2px, (3px, 4px)), 3); --free: { a: b }; }
  @each $name, $size in map-merge($sizes, (huge: 4em)) { .#{$name} { height: $size; } }
  @for $i from 1 through 2 { .col-#{$i} { @if $i == 1 { order: $i; } @else if $i % 2 == 0 { order: -$i; } @else { order: 0; } } }
  $left: 2;
  @while $left > 0 { .w#{$left} { z-index: $left; } $left: $left - 1; }
  @supports (display: grid) and (not (float: left)) { .grid { a: selector-unify(".a", "b"); b: is-superselector("a", "a.b"); } }
  @keyframes spin { from { top: 0; } 50% { top: call(get-function(double), 1px); } }
  @font-face { font-family: inspect(type-of($sizes)); }
  @debug $gap;
  @warn "careful";
TEXT

OPTIONS = { syntax: :scss, load_paths: ["."], filename: "sheet.scss" }.freeze
%i[nested expanded compact compressed].each { |style| Workload.part { Sass::Engine.new(SHEET, **OPTIONS, style: style).render } }
Workload.part { Sass::Engine.new(SHEET, **OPTIONS, line_comments: true, debug_info: true).render }
Workload.part { Sass::Engine.new(SHEET, OPTIONS).render_with_sourcemap("sheet.map").last.to_json(css_uri: "sheet.css") }
Workload.part { Sass::Engine.new(SHEET, OPTIONS).then { [_1.to_tree.to_scss, _1.to_tree.deep_copy, _1.dependencies] } }
Workload.part { Sass::Engine.new(Sass::Engine.new(SHEET, OPTIONS).to_tree.to_sass, **OPTIONS, syntax: :sass).render }
Workload.part { Sass::CSS.new("a { top: 0 } a b, a i { left: 0 } a:hover { top: 1px } @media print { p { top: 0 } }").render(:scss) }
["a { b: 1px + 1em }", "a { @include lost }", "a {", "@error 'no';", "a { b: double() }"].each do |text|
  Workload.refused { Sass::Engine.new("@import 'base'; #{text}", OPTIONS).render }
end
