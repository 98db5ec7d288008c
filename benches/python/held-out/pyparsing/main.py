import pyparsing as pp

number = pp.Word(pp.nums).set_parse_action(lambda tokens: int(tokens[0]))
name = pp.Word(pp.alphas, pp.alphanums + "_")
operators = [("-", 1, pp.opAssoc.RIGHT), (pp.one_of("* /"), 2, pp.opAssoc.LEFT), (pp.one_of("+ -"), 2, pp.opAssoc.LEFT)]
expression = pp.infix_notation(number | name | pp.QuotedString('"'), operators)
assignment = pp.Group(name("target") + pp.Suppress("=") + expression("value") + pp.Optional(";"))
program = pp.OneOrMore(assignment).ignore(pp.python_style_comment)

for statement in program.parse_string('total = 3 * (size + -1); # why\nlabel = "tea"', parse_all=True):
    print(statement.as_dict())
try:
    program.parse_string("total = ", parse_all=True)
except pp.ParseException as error:
    print(error.explain(depth=0))
