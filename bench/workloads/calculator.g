// A parser, a lexer and a tree walker, for antlr.
class CalculatorParser extends Parser;
options { buildAST = true; k = 2; }
tokens { NEGATE; CALL; }

program : (statement SEMI!)* EOF! ;
statement : (NAME ASSIGN) => NAME ASSIGN^ sum | sum ;
sum : product ((PLUS^ | MINUS^) product)* ;
product : unary ((STAR^ | SLASH^) unary)* ;
unary : sign:MINUS^ { #sign.setType(NEGATE); } unary | atom ;
atom
    : NUMBER
    | NAME
    | ! name:NAME OPEN argument:sum CLOSE { #atom = #([CALL, "call"], name, argument); }
    | OPEN! sum CLOSE!
    ;
    exception catch [RecognitionException problem] { reportError(problem); }

class CalculatorLexer extends Lexer;
options { k = 2; charVocabulary = '\3'..'\377'; }

SPACE : (' ' | '\t' | '\n' { newline(); })+ { $setType(Token.SKIP); } ;
COMMENT : "//" (~'\n')* { $setType(Token.SKIP); } ;
OPEN : '(' ;
CLOSE : ')' ;
PLUS : '+' ;
MINUS : '-' ;
STAR : '*' ;
SLASH : '/' ;
SEMI : ';' ;
ASSIGN : '=' ;
protected DIGIT : '0'..'9' ;
NUMBER : (DIGIT)+ ('.' (DIGIT)+)? ;
NAME options { testLiterals = true; } : ('a'..'z' | '_') ('a'..'z' | '_' | DIGIT)* ;

class CalculatorWalker extends TreeParser;

value returns [double result = 0] { double a, b; }
    : #(PLUS a=value b=value) { result = a + b; }
    | #(MINUS a=value b=value) { result = a - b; }
    | #(STAR a=value b=value) { result = a * b; }
    | #(SLASH a=value b=value) { result = a / b; }
    | #(NEGATE a=value) { result = -a; }
    | number:NUMBER { result = Double.parseDouble(number.getText()); }
    ;
