# Reads JSON, a token on each line, and prints the path and the type of each value, such as
# ".levels[].kind string".
function found(type) {
    path = depth == 0 ? "" : within[depth] (is_list[depth] ? "[]" : "." key)
    if (depth > 0)
        print path, type
    has_key = 0
}
/^[[{]/ {
    found($0 == "[" ? "list" : "object")
    within[++depth] = path
    is_list[depth] = $0 == "["
    next
}
/^[]}]/ { depth--; next }
!is_list[depth] && !has_key { key = substr($0, 2, length($0) - 2); has_key = 1; next }
{ found(/^"/ ? "string" : /^[tf]/ ? "boolean" : /^n/ ? "null" : "number") }
