// What the synthetic records are made of. In a pattern, # is a digit from 1 to 9 and ? a letter.

const list = (text: string) => text.split(', ');

/** Each city is a name, a post code pattern and an area code. */
export const COUNTRIES = [
  {
    code: 'D',
    language: 'GER',
    currency: 'EUR',
    pay: 1.05,
    leave: 30,
    women: list('Anke, Bärbel, Dörte, Julia, Katrin, Lena, Monika, Özlem, Sabine, Ulrike, Hannah, Petra'),
    men: list('Björn, Dieter, Felix, Günther, Jörg, Jürgen, Lukas, Mehmet, Stefan, Thomas, Uwe, Jonas'),
    surnames: list(
      'Becker, Böhm, Fischer, Groß, Hoffmann, Jäger, Koch, Köhler, Krüger, Müller, Neumann, Richter, Schäfer, ' +
        'Schmidt, Schröder, Vogel, Wagner, Weiß, Yılmaz, Zimmermann',
    ),
    streets: list('Bahnhofstraße #, Mühlweg ##, Lindenallee ##, Am Rathaus #, Gartenstraße ##, Schloßplatz #'),
    flat: '#. Stock',
    cities: list('Darmstadt|6428#|06151, München|803##|089, Köln|506##|0221, Hamburg|201##|040, Nürnberg|904##|0911'),
    plate: 'DA-@',
  },
  {
    code: 'F',
    language: 'FRE',
    currency: 'EUR',
    pay: 0.95,
    leave: 25,
    women: list('Agnès, Amélie, Camille, Chloé, Élodie, Françoise, Hélène, Inès, Maëlle, Sophie, Zoé, Claire'),
    men: list('André, Benoît, François, Gaël, Jérôme, Karim, Loïc, Nicolas, Noël, Stéphane, Théo, Julien'),
    surnames: list(
      "Benali, Bernard, Chevalier, D'Arcy, Dubois, Dupré, Fournier, Garçon, Girard, Guérin, Lefèvre, Lemaître, " +
        'Le Goff, Martin, Ménard, Mercier, Moreau, Nguyen, Petit, Rousseau',
    ),
    streets: list("## rue de l'Église, # avenue Foch, ## rue du Château, # place du Marché, ## allée des Pins"),
    flat: 'Bâtiment ?',
    cities: list('Paris|7501#|01, Lyon|6900#|04, Orléans|45000|02, Besançon|25000|03, Nîmes|30000|04'),
    plate: 'F?-@',
  },
  {
    code: 'UK',
    language: 'ENG',
    currency: 'GBP',
    pay: 0.85,
    leave: 28,
    women: list('Alice, Charlotte, Emma, Fiona, Grace, Harriet, Olivia, Priya, Siân, Siobhán, Zoë, Ruth'),
    men: list('Alistair, Callum, David, George, Harry, Imran, Nigel, Oliver, Rhys, Seán, Simon, William'),
    surnames: list(
      "Adams, Baker, Campbell, Clarke, Davies, Evans, Green, Hughes, Jones, Khan, Lloyd-Hart, MacLeod, O'Brien, " +
        'Patel, Roberts, Smith, Taylor, Walker, Wood, Wright',
    ),
    streets: list('## High Street, # Mill Lane, ## Station Road, # Church Close, ## Victoria Road'),
    flat: 'Flat #',
    cities: list('Derby|DE# #??|01332, London|SE# #??|020, Leeds|LS# #??|0113, Glasgow|G# #??|0141'),
    plate: 'B? @',
  },
  {
    code: 'USA',
    language: 'ENG',
    currency: 'USD',
    pay: 1.4,
    leave: 20,
    women: list('Ashley, Barbara, Emily, Jennifer, Keisha, Linda, Madison, Mei, Renée, Sofía, Susan, Taylor'),
    men: list('Brian, Carlos, Darnell, Ethan, James, John, Kevin, Michael, Raj, Robert, Tyler, Wei'),
    surnames: list(
      'Anderson, Brown, Chen, Davis, Harris, Jackson, Johnson, Jones, Kim, Kowalski, Lee, Miller, Moore, Nelson, ' +
        'Peña, Rivera, Smith, Thompson, Williams, Young',
    ),
    streets: list('### Main Street, #### Oak Avenue, ### Maple Drive, ## Lakeview Court, ### Sunset Blvd'),
    flat: 'Apt. ##',
    cities: list('Reston|20190|703, Denver|802##|303, Chicago|606##|312, San José|951##|408, Boston|021##|617'),
    plate: '#?@',
  },
  {
    code: 'E',
    language: 'SPA',
    currency: 'EUR',
    pay: 0.75,
    leave: 22,
    women: list('Ángela, Begoña, Carmen, Inés, Laura, Lucía, María, Mónica, Nuria, Pilar, Rocío, Sofía'),
    men: list('Adrián, Álvaro, Andrés, Carlos, Iñaki, Javier, Jesús, Joaquín, José, Pablo, Ramón, Raúl'),
    surnames: list(
      'Álvarez, Castaño, De la Fuente, Díaz, Fernández, García, Gómez, González, Ibáñez, Jiménez, López, Martínez, ' +
        'Moreno, Muñoz, Navarro, Núñez, Pérez, Romero, Ruiz, Sánchez',
    ),
    streets: list('Calle Mayor ##, Gran Vía ##, Plaza de España #, Calle Alcalá ###, Paseo del Río ##'),
    flat: '#º ?',
    cities: list('Madrid|280##|91, Barcelona|080##|93, Málaga|2900#|952, A Coruña|1500#|981, León|2400#|987'),
    plate: '@ ??',
  },
];

/** Department, title and starting salary. */
export const JOBS = list(
  'SALE|Sales Representative|46000, SALE|Account Manager|58000, SALE|Sales Assistant|34000, ' +
    'COMP|Programmer|52000, COMP|Systems Analyst|61000, COMP|Database Administrator|64000, COMP|Operator|38000, ' +
    'TECH|Service Engineer|48000, TECH|Consultant|63000, PROD|Production Planner|45000, PROD|Storekeeper|32000, ' +
    'FINA|Accountant|50000, FINA|Controller|67000, ADMA|Secretary|35000, ADMA|Personnel Officer|44000, ' +
    'MARK|Marketing Specialist|49000, MGMT|Director|105000',
);

export const LANGUAGES = list('ENG, FRE, GER, SPA, ITA, DUT, POR');

export const CARS = list(
  'Audi|A4, BMW|320d, Citroën|C4, Citroën|Berlingo, Fiat|500, Ford|Focus, Ford|Transit, Mercedes-Benz|C 200, ' +
    'Opel|Astra, Peugeot|308, Renault|Mégane, Renault|Zoé, SEAT|León, Škoda|Octavia, Toyota|Corolla, ' +
    'Volkswagen|Golf, Volkswagen|Passat, Volvo|V60',
);

export const COLOURS = list('Black, Black, White, White, Grey, Silver, Blue, Red, Green');
