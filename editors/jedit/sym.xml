<?xml version="1.0"?>
<!DOCTYPE MODE SYSTEM "xmode.dtd">

<MODE>
    <PROPS>
        <PROPERTY NAME="lineComment" VALUE="#"/>
        <PROPERTY NAME="commentStart" VALUE="#/"/>
        <PROPERTY NAME="commentEnd" VALUE="\#"/>
        <PROPERTY NAME="noWordSep" VALUE="_"/>
        <PROPERTY NAME="indentSize" VALUE="4"/>
        <PROPERTY NAME="noTabs" VALUE="true"/>

        <!-- A block that ends on its own first line indents nothing. -->
        <PROPERTY NAME="indentNextLines"
            VALUE="\s*(([?|$@!%]|\.\.)/|\\\s*([?!]/|\*))(?!.*;\s*\\\s*([?!|@%]|\$/?|\.\.)\s*$).*|.*[(\[{]\s*"/>
        <!-- jEdit moves the line below such a line back in, unless the second pattern matches too. -->
        <PROPERTY NAME="unindentThisLine" VALUE="\s*([)\]}]|\\(?!#)).*"/>
        <PROPERTY NAME="unindentNextLines" VALUE="\s*([)\]}]|\\(?!#)).*"/>
        <PROPERTY NAME="electricKeys" VALUE="\)]}"/>
    </PROPS>

    <RULES IGNORE_CASE="FALSE" NO_WORD_SEP="_">
        <!-- A mark is one only at the start of a statement. -->
        <SPAN_REGEXP TYPE="NULL" MATCH_TYPE="KEYWORD1" HASH_CHAR="%/" AT_WHITESPACE_END="TRUE" DELEGATE="PROTOTYPES">
            <BEGIN>%/</BEGIN>
            <END>\%</END>
        </SPAN_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHARS="&lt;&gt;" AT_WHITESPACE_END="TRUE">&lt;&lt;&lt;?|&gt;&gt;</SEQ_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHAR=";">;\s*(&lt;&lt;&lt;?|&gt;&gt;)</SEQ_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHARS="?|$@!+.%">([?|$@!+%]|\.\.)/</SEQ_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHAR="\">\\\s*([?*$!]/?|[|@%]|\.\.)</SEQ_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHARS="&lt;-">(&lt;--|--&gt;)(?=\s*($|[;#]))</SEQ_REGEXP>
        <IMPORT DELEGATE="COMMENTS"/>
        <IMPORT DELEGATE="CODE"/>
    </RULES>

    <RULES SET="COMMENTS">
        <SPAN TYPE="COMMENT2">
            <BEGIN>#/</BEGIN>
            <END>\#</END>
        </SPAN>
        <EOL_SPAN TYPE="COMMENT1">#</EOL_SPAN>
    </RULES>

    <RULES SET="CODE" IGNORE_CASE="FALSE" NO_WORD_SEP="_">
        <SPAN TYPE="LITERAL1" DELEGATE="TEMPLATE">
            <BEGIN>$"</BEGIN>
            <END>"</END>
        </SPAN>
        <SPAN TYPE="LITERAL1" DELEGATE="STRING">
            <BEGIN>"</BEGIN>
            <END>"</END>
        </SPAN>
        <SPAN TYPE="LITERAL1">
            <BEGIN>`</BEGIN>
            <END>`</END>
        </SPAN>
        <SEQ_REGEXP TYPE="DIGIT" HASH_CHARS="0123456789" AT_WORD_START="TRUE"
            >0[xX][\p{XDigit}_]+|0[bB][01_]+|\d[\d_]*(\.\d[\d_]*)?([eE][-+]?\d+)?</SEQ_REGEXP>
        <!-- These are types only before a name. Elsewhere they are functions. -->
        <SEQ_REGEXP TYPE="KEYWORD3" HASH_CHARS="ifF" AT_WORD_START="TRUE">(int|float|Fixnum)(?=\s+[\p{L}_])</SEQ_REGEXP>
        <SEQ_REGEXP TYPE="KEYWORD1" HASH_CHAR="$">\$(?=\()</SEQ_REGEXP>
        <MARK_PREVIOUS TYPE="FUNCTION" MATCH_TYPE="OPERATOR">(</MARK_PREVIOUS>
        <SEQ_REGEXP TYPE="OPERATOR" HASH_CHARS="-+*/%^&amp;|~!?&lt;&gt;=)">[-+*/%^&amp;|~!?&lt;&gt;=)]</SEQ_REGEXP>
        <KEYWORDS>
            <KEYWORD1>return</KEYWORD1>
            <KEYWORD2>self</KEYWORD2>
            <KEYWORD2>sym_current_recursion</KEYWORD2>
            <KEYWORD2>sym_max_recursion</KEYWORD2>
            <KEYWORD3>Int</KEYWORD3>
            <KEYWORD3>Long</KEYWORD3>
            <KEYWORD3>Float</KEYWORD3>
            <KEYWORD3>Bool</KEYWORD3>
            <KEYWORD3>String</KEYWORD3>
            <KEYWORD3>List</KEYWORD3>
            <KEYWORD3>Dict</KEYWORD3>
            <KEYWORD3>Void</KEYWORD3>
            <LITERAL2>true</LITERAL2>
            <LITERAL2>false</LITERAL2>
            <LITERAL2>NULL</LITERAL2>
            <LITERAL2>SYM_VERSION</LITERAL2>
            <OPERATOR>mod</OPERATOR>
            <OPERATOR>rem</OPERATOR>
            <OPERATOR>xor</OPERATOR>
        </KEYWORDS>
    </RULES>

    <RULES SET="STRING" DEFAULT="LITERAL1" IGNORE_CASE="FALSE">
        <SEQ_REGEXP TYPE="LITERAL3" HASH_CHAR="\">\\([ntrse0"\\]|u\{\p{XDigit}+\})</SEQ_REGEXP>
    </RULES>

    <RULES SET="TEMPLATE" DEFAULT="LITERAL1" IGNORE_CASE="FALSE">
        <SEQ TYPE="LITERAL3">{{</SEQ>
        <SEQ TYPE="LITERAL3">}}</SEQ>
        <SPAN TYPE="LITERAL3" NO_LINE_BREAK="TRUE" DELEGATE="HOLE">
            <BEGIN>{</BEGIN>
            <END>}</END>
        </SPAN>
        <IMPORT DELEGATE="STRING"/>
    </RULES>

    <!-- The braces of a dict do not end a hole. -->
    <RULES SET="HOLE" IGNORE_CASE="FALSE" NO_WORD_SEP="_">
        <SPAN NO_LINE_BREAK="TRUE" DELEGATE="HOLE">
            <BEGIN>{</BEGIN>
            <END>}</END>
        </SPAN>
        <IMPORT DELEGATE="CODE"/>
    </RULES>

    <RULES SET="PROTOTYPES" IGNORE_CASE="FALSE" NO_WORD_SEP="_">
        <SPAN TYPE="LITERAL1" NO_LINE_BREAK="TRUE">
            <BEGIN>"</BEGIN>
            <END>"</END>
        </SPAN>
        <SPAN TYPE="COMMENT2">
            <BEGIN>/*</BEGIN>
            <END>*/</END>
        </SPAN>
        <EOL_SPAN TYPE="COMMENT1">//</EOL_SPAN>
        <SEQ_REGEXP TYPE="KEYWORD3" AT_WORD_START="TRUE"
            >(void|char|short|int|long|(un)?signed|float|double|bool|const|struct|enum|typedef|\w+_t)\b</SEQ_REGEXP>
        <MARK_PREVIOUS TYPE="FUNCTION" MATCH_TYPE="CONTEXT">(</MARK_PREVIOUS>
        <IMPORT DELEGATE="COMMENTS"/>
    </RULES>
</MODE>
