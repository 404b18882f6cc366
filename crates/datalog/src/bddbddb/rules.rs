//! Translates a rule. In bddbddb a variable that no atom binds ranges over its whole domain, and so does a
//! `_` in a head or a negation. Each gets a `range`.

use anyhow::{Result, anyhow, bail};

use super::statements::Token;
use super::{Relation, Translation, identifier};

/// The options of a rule that only tune or trace bddbddb.
const IGNORED: [&str; 6] = ["cacheafterrename", "findbestorder", "pri", "split", "trace", "tracefull"];

enum Goal<'a> {
    /// Whether it is negated, its relation, and its arguments.
    Atom(bool, &'a str, Vec<Token<'a>>),
    Comparison(Token<'a>, &'static str, Token<'a>),
}

fn is_variable(token: Token<'_>) -> bool {
    matches!(token, Token::Word(word) if word != "_" && !word.starts_with(|c: char| c.is_ascii_digit()))
}

/// Takes a goal off the front of `tokens`.
fn goal<'a>(tokens: &mut &[Token<'a>]) -> Result<Goal<'a>> {
    let is_negated = tokens.first() == Some(&Token::Mark("!"));
    match tokens[usize::from(is_negated)..] {
        [Token::Word(name), Token::Mark("("), ref rest @ ..] => {
            let end =
                rest.iter().position(|it| *it == Token::Mark(")")).ok_or_else(|| anyhow!("a bracket is not closed"))?;
            let argument = |tokens: &[Token<'a>]| match *tokens {
                [Token::Word("*")] => bail!("`*` as an argument is not supported"),
                [only @ (Token::Word(_) | Token::Quoted(_))] => Ok(only),
                _ => bail!("an argument of `{name}` is not a variable, a number, a name in quotes or `_`"),
            };
            *tokens = &rest[end + 1..];
            Ok(Goal::Atom(
                is_negated,
                name,
                rest[..end].split(|it| *it == Token::Mark(",")).map(argument).collect::<Result<_>>()?,
            ))
        }
        [_, Token::Mark("=>"), ..] => bail!("`=>` between domains is not supported"),
        [left, Token::Mark(test @ ("=" | "!=" | "<" | "<=" | ">" | ">=")), right, ref rest @ ..] if !is_negated => {
            *tokens = rest;
            Ok(Goal::Comparison(left, test, right))
        }
        _ => bail!("expected an atom or a comparison"),
    }
}

/// The head, and then the body.
fn goals<'a>(mut tokens: &[Token<'a>]) -> Result<Vec<Goal<'a>>> {
    let mut goals = vec![goal(&mut tokens)?];
    loop {
        match (tokens.split_off_first(), goals.len()) {
            (Some(Token::Mark(":-")), 1) | (Some(Token::Mark(",")), 2..) => goals.push(goal(&mut tokens)?),
            (Some(Token::Mark(".")), _) => break,
            (Some(Token::Mark("?")), _) => bail!("a query with `?` is not supported; use --query"),
            _ => bail!("expected `:-`, `,` or `.` after an atom"),
        }
    }
    let is_ignored = |it: &&Token<'_>| match it {
        Token::Word(word) => IGNORED.contains(word) || word.parse::<i32>().is_ok(),
        other => **other == Token::Mark("="),
    };
    match (tokens.iter().find(|it| !is_ignored(it)), &goals[0]) {
        (Some(option), _) => bail!("the option `{option}` of a rule is not supported"),
        (None, Goal::Atom(false, ..)) => Ok(goals),
        (None, _) => bail!("the head of a rule is an atom"),
    }
}

/// The domain of each variable so far.
type Variables<'a> = Vec<(Token<'a>, usize)>;

fn domain_of(variables: &Variables<'_>, variable: Token<'_>) -> Option<usize> {
    variables.iter().find(|it| it.0 == variable).map(|it| it.1)
}

impl Translation {
    pub(super) fn rule(&mut self, tokens: &[Token<'_>]) -> Result<String> {
        let goals = goals(tokens)?;
        let variables = self.variables(&goals)?;
        let (mut declarations, mut parts, mut ranging) = (String::new(), Vec::new(), Vec::new());
        for (index, goal) in goals.iter().enumerate() {
            parts.push(match goal {
                Goal::Atom(is_negated, name, arguments) => {
                    if self.relations.iter().all(|it| it.name != *name) {
                        declarations += &(self.infer(name, arguments, &variables)? + " ");
                    }
                    let mut texts = Vec::new();
                    for (&argument, domain) in arguments.iter().zip(self.column_domains(name).unwrap_or_default()) {
                        texts.push(if argument == Token::Word("_") && (index == 0 || *is_negated) {
                            ranging.push((format!("any__{}", ranging.len()), domain));
                            ranging[ranging.len() - 1].0.clone()
                        } else {
                            self.term(argument, domain)?
                        });
                    }
                    format!("{}{}({})", if *is_negated { "!" } else { "" }, identifier(name), texts.join(", "))
                }
                &Goal::Comparison(left, test, right) => {
                    let domain = domain_of(&variables, left).or(domain_of(&variables, right));
                    let domain = domain.ok_or_else(|| anyhow!("no atom gives `{left}` or `{right}` a domain"))?;
                    format!("{} {test} {}", self.term(left, domain)?, self.term(right, domain)?)
                }
            });
        }
        let binds =
            |goal: &Goal<'_>, variable| matches!(goal, Goal::Atom(false, _, arguments) if arguments.contains(variable));
        let unbound = variables.iter().filter(|(variable, _)| !goals[1..].iter().any(|goal| binds(goal, variable)));
        ranging.extend(unbound.map(|(variable, domain)| (identifier(&variable.to_string()), *domain)));
        for (variable, domain) in ranging {
            let super::Domain { name, size, .. } = &self.domains[domain];
            if *size > u32::MAX.into() {
                bail!("a variable ranges over all of `{name}`, which has more elements than 32 bits can count");
            }
            parts.push(format!("{variable} = range(0u, {size}u)"));
        }
        let body = if parts.len() > 1 { format!(" :- {}", parts[1..].join(", ")) } else { String::new() };
        Ok(format!("{declarations}{}{body}.", parts[0]))
    }

    fn column_domains(&self, name: &str) -> Option<Vec<usize>> {
        Some(self.relations.iter().find(|it| it.name == name)?.columns.iter().map(|column| column.1).collect())
    }

    fn variables<'a>(&self, goals: &[Goal<'a>]) -> Result<Variables<'a>> {
        let mut variables = Variables::new();
        let add =
            |variables: &mut Variables<'a>, variable: Token<'a>, domain: usize| match domain_of(variables, variable) {
                Some(known) if known != domain => {
                    bail!("`{variable}` is in both `{}` and `{}`", self.domains[known].name, self.domains[domain].name)
                }
                known => {
                    variables.extend((known.is_none() && is_variable(variable)).then_some((variable, domain)));
                    Ok(())
                }
            };
        for goal in goals {
            if let Goal::Atom(_, name, arguments) = goal
                && let Some(domains) = self.column_domains(name)
            {
                if domains.len() != arguments.len() {
                    bail!("`{name}` has {} columns, not {}", domains.len(), arguments.len());
                }
                arguments
                    .iter()
                    .zip(domains)
                    .try_for_each(|(&argument, domain)| add(&mut variables, argument, domain))?;
            }
        }
        for goal in goals {
            if let Goal::Comparison(left, _, right) = *goal
                && let Some(domain) = domain_of(&variables, left).or(domain_of(&variables, right))
            {
                [left, right].into_iter().try_for_each(|side| add(&mut variables, side, domain))?;
            }
        }
        Ok(variables)
    }

    /// Declares a relation that is only used, by the domains of its arguments.
    fn infer(&mut self, name: &str, arguments: &[Token<'_>], variables: &Variables<'_>) -> Result<String> {
        let column = |&argument: &Token<'_>| match domain_of(variables, argument) {
            Some(domain) => Ok((argument.to_string(), domain, 0)),
            None => Err(anyhow!("`{name}` is not declared, and nothing gives its argument `{argument}` a domain")),
        };
        let columns = arguments.iter().map(column).collect::<Result<_>>()?;
        self.declare(Relation { name: name.to_owned(), columns, ..Relation::default() })
    }

    fn term(&mut self, token: Token<'_>, domain: usize) -> Result<String> {
        let domain = &mut self.domains[domain];
        let number = match token {
            Token::Word("_") => return Ok("_".to_owned()),
            Token::Word(word) if is_variable(token) => return Ok(identifier(word)),
            Token::Quoted(name) => *domain.numbers.entry(name.to_owned()).or_insert_with(|| {
                self.warnings.push(format!("the map of `{}` has no \"{name}\", so that is a new element", domain.name));
                domain.elements.push(name.to_owned());
                domain.elements.len() - 1
            }) as u32,
            _ => token.to_string().parse().map_err(|_| anyhow!("`{token}` is not a number of 32 bits"))?,
        };
        Ok(format!("{number}u"))
    }
}
