# Fails unless each block of code in a page stands, but for its indentation, in the file that is named above it by
# <!-- from: path -->.

function unindented(line) {
    sub(/^[ \t]+/, "", line)
    return line "\n"
}

function text_of(path,    text, line) {
    while ((getline line < path) > 0) text = text unindented(line)
    close(path)
    return text
}

/^<!-- from: / { source = $3; next }
/^```/ && !inside { inside = 1; excerpt = ""; next }
/^```/ {
    if (source == "" || !index(text_of(source), excerpt)) {
        print FILENAME ":" FNR ": the code that ends here is not in " (source == "" ? "any named file" : source)
        failed = 1
    }
    inside = 0; source = ""; blocks++
    next
}
inside { excerpt = excerpt unindented($0) }
END { exit failed || !blocks }
